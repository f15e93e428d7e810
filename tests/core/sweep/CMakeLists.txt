hingerot_add_test(sweep_test
  SOURCES sweep_test.cc
  LIBRARIES hingerot::core hingerot_model)
