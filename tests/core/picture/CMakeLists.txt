hingerot_add_test(picture_test
  SOURCES layered_image_test.cc picture_test.cc points_test.cc state_test.cc
  LIBRARIES hingerot::core hingerot_model z)
