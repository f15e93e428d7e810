hingerot_add_test(hinges_test
  SOURCES hinge_test.cc
  LIBRARIES hingerot::core hingerot_model)
