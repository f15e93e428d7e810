hingerot_add_test(exact_test
  SOURCES angle_test.cc
  LIBRARIES hingerot::core hingerot_model)
