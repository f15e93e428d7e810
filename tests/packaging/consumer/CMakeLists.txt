# Someone else's project. It finds an installed hingerot or, given HINGEROT_GIT, fetches one.
cmake_minimum_required(VERSION 3.25)
project(consumer LANGUAGES CXX)

if(HINGEROT_GIT)
  include(FetchContent)
  FetchContent_Declare(hingerot GIT_REPOSITORY ${HINGEROT_GIT} GIT_TAG main)
  FetchContent_MakeAvailable(hingerot)
  # Only to make the test quick: parsing these is most of an unoptimized build.
  target_precompile_headers(hingerot_core PRIVATE
    <algorithm> <chrono> <cmath> <functional> <memory> <mutex> <span> <vector> <gmpxx.h>
    <absl/status/statusor.h> <absl/strings/str_cat.h>)
else()
  # What was written for the first release must go on building.
  find_package(hingerot 0.1 REQUIRED ${COMPONENTS})
endif()

add_executable(with_core with_core.cc)
target_link_libraries(with_core PRIVATE hingerot::core)

if(TARGET hingerot::client)
  add_executable(with_client with_client.cc)
  target_link_libraries(with_client PRIVATE hingerot::client)
endif()
