hingerot_add_test(sweep_test
  SOURCES memory_test.cc shear_frames_test.cc sweep_test.cc timeline_test.cc
  LIBRARIES hingerot::core hingerot_heap_meter hingerot_model)
