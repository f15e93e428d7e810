hingerot_add_test(shear_test
  SOURCES shear_map_test.cc
  LIBRARIES hingerot::core hingerot_model)
