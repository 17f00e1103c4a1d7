# Objective value = 30
# Sparse: every variable that is not listed is 0
x_v0_arc(0,2) 1
x_v0_arc(1,4) 1
x_v0_arc(2,1) 1
y_c0 1
y_c1 1
z_(0,2) 5
z_(1,4) 16
z_(2,1) 11
