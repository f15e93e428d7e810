hingerot_add_test(align_test
  SOURCES align_test.cc bounds_test.cc monitor_test.cc pictures.cc search_test.cc
  LIBRARIES hingerot::core hingerot_align_model hingerot_heap_meter)
add_library(hingerot_align_model STATIC align_model.cc)
target_link_libraries(hingerot_align_model PUBLIC hingerot::core hingerot_model PkgConfig::hingerot_mp)
