hingerot_add_test(grid_test SOURCES inner_canvas_test.cc LIBRARIES hingerot::core hingerot_model)
