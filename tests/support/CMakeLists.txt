add_library(hingerot_model STATIC model.cc)
target_link_libraries(hingerot_model PRIVATE PkgConfig::hingerot_mp)
