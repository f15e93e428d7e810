find_package(OpenSSL REQUIRED COMPONENTS Crypto)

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
  PRIVATE absl::strings hingerot::grpc OpenSSL::Crypto Threads::Threads)
# Current gRPC and Protobuf log through Abseil. Debian 12's has no such part.
if(TARGET absl::log_globals)
  target_link_libraries(hingerot_client PRIVATE absl::log_globals)
endif()

if(HINGEROT_BUILD_CLI)
  include(Stb)
  add_subdirectory(files)
  add_subdirectory(cli)
endif()
