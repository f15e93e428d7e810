hingerot_add_test(formula_test
  SOURCES formula_sweep_test.cc
  LIBRARIES hingerot::core hingerot_heap_meter hingerot_model)
