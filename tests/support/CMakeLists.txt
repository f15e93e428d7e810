add_library(hingerot_model STATIC model.cc)
target_link_libraries(hingerot_model PRIVATE PkgConfig::hingerot_mp)

add_library(hingerot_heap_meter STATIC EXCLUDE_FROM_ALL heap_meter.cc)
target_compile_features(hingerot_heap_meter PUBLIC cxx_std_20)
