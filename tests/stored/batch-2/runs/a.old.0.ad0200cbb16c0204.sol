# Objective value = 10
# Sparse: every variable that is not listed is 0
x_v0_arc(0,1) 1
x_v0_arc(1,2) 1
x_v0_arc(2,3) 1
y_c0 1
y_c1 1
z_(0,1) 3
z_(1,2) 7
z_(2,3) 12
