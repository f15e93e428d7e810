add_library(hingerot_client STATIC
  src/cancel_state.cc
  src/client.cc
  src/connection.cc
  src/frame_decoder.cc
  src/grpc_transport.cc
  src/retrying_call.cc
  src/shapes.cc
  src/streams.cc
  src/wire.cc
)
add_library(hingerot::client ALIAS hingerot_client)
target_compile_features(hingerot_client PUBLIC cxx_std_20)
target_include_directories(hingerot_client
  PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(hingerot_client
  PUBLIC hingerot_proto absl::status absl::statusor
  PRIVATE absl::strings hingerot::grpc Threads::Threads)

if(HINGEROT_BUILD_CLI)
  add_subdirectory(files)
  add_subdirectory(cli)
endif()
