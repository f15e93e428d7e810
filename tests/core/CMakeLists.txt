hingerot_add_test(geometry_test
  SOURCES exact/angle_test.cc hinges/hinge_test.cc
  LIBRARIES hingerot::core hingerot_model)

find_package(hwy CONFIG REQUIRED)
hingerot_add_test(redraw_test
  SOURCES redraw/redraw_test.cc
  LIBRARIES hingerot::core hingerot_model hingerot_redraw_check)
add_library(hingerot_redraw_check STATIC redraw/redraw_check.cc)
target_link_libraries(hingerot_redraw_check PUBLIC hingerot::core hingerot_model PRIVATE hwy::hwy)

# Needs nothing else of the core, so that it builds quickly for ThreadSanitizer.
hingerot_add_test(thread_pool_test
  SOURCES runtime/thread_pool_test.cc ${PROJECT_SOURCE_DIR}/core/src/runtime/thread_pool.cc
  LIBRARIES absl::status Threads::Threads)
target_include_directories(thread_pool_test PRIVATE ${PROJECT_SOURCE_DIR}/core/include)

hingerot_add_test(align_test
  SOURCES align/align_test.cc
  LIBRARIES hingerot::core hingerot_align_model)
add_library(hingerot_align_model STATIC align/align_model.cc)
target_link_libraries(hingerot_align_model PUBLIC hingerot::core hingerot_model PkgConfig::hingerot_mp)
hingerot_add_test(engine_test
  SOURCES picture/picture_test.cc sweep/sweep_test.cc
  LIBRARIES hingerot::core hingerot_model z)
