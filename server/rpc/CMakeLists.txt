find_package(ZLIB REQUIRED)

# The handlers. They see messages and a Call, but no gRPC.
add_library(hingerot_rpc STATIC
  align.cc
  details.cc
  formulas.cc
  hinges.cc
  position.cc
  requests.cc
  responses.cc
  rotate.cc
  source.cc
  streams.cc
)
target_include_directories(hingerot_rpc PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(hingerot_rpc PUBLIC hingerot_core hingerot_proto absl::strings PRIVATE ZLIB::ZLIB)
