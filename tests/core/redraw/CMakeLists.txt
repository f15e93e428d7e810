find_package(hwy CONFIG REQUIRED)
hingerot_add_test(redraw_test
  SOURCES arguments_test.cc redraw_test.cc runs_test.cc tiles_test.cc
  LIBRARIES hingerot::core hingerot_model hingerot_redraw_check)
add_library(hingerot_redraw_check STATIC redraw_check.cc)
target_link_libraries(hingerot_redraw_check PUBLIC hingerot::core hingerot_model PRIVATE GTest::gtest hwy::hwy)
