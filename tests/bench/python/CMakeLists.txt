# What scripts/bench-python builds: the package, and the same calls made from C++.
cmake_minimum_required(VERSION 3.25)
project(hingerot_python_bench LANGUAGES CXX)

set(HINGEROT_BUILD_SERVICE OFF CACHE BOOL "")
set(HINGEROT_BUILD_PYTHON ON CACHE BOOL "")
add_subdirectory(../../.. hingerot)

add_library(core_calls MODULE core_calls.cc)
target_link_libraries(core_calls PRIVATE hingerot::core)
