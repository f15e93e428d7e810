hingerot_add_test(exact_test
  SOURCES angle_test.cc angle_text_test.cc hinge_test.cc rotation_test.cc
  LIBRARIES hingerot::core hingerot_model)
