hingerot_add_test(shear_test
  SOURCES draw_test.cc shear_map_test.cc
  LIBRARIES hingerot::core hingerot_model hingerot_redraw_check)
