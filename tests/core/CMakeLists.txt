hingerot_add_test(geometry_test
  SOURCES angle_test.cc hinge_test.cc
  LIBRARIES hingerot::core hingerot_model)
