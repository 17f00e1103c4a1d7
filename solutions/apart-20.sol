# Objective value = 174
# Sparse: every variable that is not listed is 0
x_v0_arc(0,11) 1
x_v0_arc(11,19) 1
x_v0_arc(19,20) 1
x_v0_arc(20,40) 1
x_v1_arc(0,39) 1
x_v1_arc(15,40) 1
x_v1_arc(27,15) 1
x_v1_arc(39,27) 1
y_c4 1
y_c6 1
y_c8 1
y_c9 1
y_c12 1
y_c19 1
z_(0,11) 6.646
z_(0,39) 5.203
z_(11,19) 14.69
z_(15,40) 21.301
z_(19,20) 19.97
z_(20,40) 22.942
z_(27,15) 13.533
z_(39,27) 8.754
