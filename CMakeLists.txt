cmake_minimum_required(VERSION 3.25)
project(hingerot
  VERSION 0.1.0
  DESCRIPTION "Exact discrete image rotation, as a gRPC service"
  LANGUAGES C CXX)

include(CMakeDependentOption)
option(HINGEROT_BUILD_SERVICE "Build the client library and the server (needs gRPC)" ON)
cmake_dependent_option(HINGEROT_BUILD_SERVER "Build hingerot-server"
  ${PROJECT_IS_TOP_LEVEL} HINGEROT_BUILD_SERVICE OFF)
cmake_dependent_option(HINGEROT_BUILD_CLI "Build the hingerot command (needs image codecs)"
  ON HINGEROT_BUILD_SERVER OFF)
option(HINGEROT_BUILD_TESTS "Build the tests" OFF)
option(HINGEROT_BUILD_BENCHMARKS "Build the benchmarks (needs OpenCV)" OFF)
option(HINGEROT_BUILD_FUZZERS "Build the libFuzzer targets (needs Clang)" OFF)
option(HINGEROT_INSTALL "Make the rules for installing and packaging" ${PROJECT_IS_TOP_LEVEL})
option(HINGEROT_WERROR "Treat compiler warnings as errors" OFF)
set(HINGEROT_SANITIZE "" CACHE STRING "Value for -fsanitize=, such as address,undefined")

list(APPEND CMAKE_MODULE_PATH ${PROJECT_SOURCE_DIR}/cmake)
include(GNUInstallDirs)
include(CompileOptions)

add_subdirectory(core)
if(HINGEROT_BUILD_SERVICE)
  add_subdirectory(proto)
  add_subdirectory(client)
endif()
if(HINGEROT_BUILD_SERVER)
  add_subdirectory(server)
  add_subdirectory(docker)
endif()
if(HINGEROT_INSTALL)
  include(Packaging)
endif()
if(HINGEROT_BUILD_TESTS OR HINGEROT_BUILD_BENCHMARKS OR HINGEROT_BUILD_FUZZERS)
  enable_testing()
  add_subdirectory(tests)
endif()
