# The last release's tests that use only public headers, on an installed hingerot of today.
# scripts/check-released builds this, with the release's sources in RELEASED.
cmake_minimum_required(VERSION 3.25)
project(released LANGUAGES CXX)

find_package(hingerot 0.1 REQUIRED COMPONENTS core client)
find_package(GTest CONFIG REQUIRED)

set(sources core/align_model.cc core/align_test.cc core/angle_test.cc core/hinge_test.cc
            core/picture_test.cc core/sweep_test.cc support/model.cc)
list(TRANSFORM sources PREPEND ${RELEASED}/tests/)
add_executable(released_tests ${sources})
target_compile_options(released_tests PRIVATE -O1)
target_include_directories(released_tests PRIVATE ${RELEASED})
target_link_libraries(released_tests PRIVATE
  hingerot::core GTest::gtest_main PkgConfig::hingerot_mp ZLIB::ZLIB)

# The release's command uses nearly all of the client library. Compiling it is enough.
file(GLOB sources ${RELEASED}/client/cli/*.cc)
add_library(released_command OBJECT ${sources})
target_include_directories(released_command PRIVATE ${RELEASED})
target_link_libraries(released_command PRIVATE hingerot::client)
