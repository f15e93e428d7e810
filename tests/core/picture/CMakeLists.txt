hingerot_add_test(picture_test
  SOURCES picture_test.cc
  LIBRARIES hingerot::core hingerot_model z)
