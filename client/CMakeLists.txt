file(GLOB sources CONFIGURE_DEPENDS src/*.cc)
add_library(hingerot_client STATIC ${sources})
add_library(hingerot::client ALIAS hingerot_client)
target_compile_features(hingerot_client PUBLIC cxx_std_20)
# From the core it takes only hingerot/core/errors.h, which needs no library.
target_include_directories(hingerot_client
  PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
         $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/core/include>
  PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(hingerot_client
  PUBLIC hingerot_proto absl::cord absl::status absl::statusor
  PRIVATE absl::strings hingerot::grpc Threads::Threads)

if(HINGEROT_BUILD_CLI)
  add_subdirectory(files)
  add_subdirectory(cli)
endif()
