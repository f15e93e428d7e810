include_directories(${PROJECT_SOURCE_DIR})

# Public image files. Tests that need them skip, visibly, where the folder is absent.
set(HINGEROT_SHARED_DIR ${PROJECT_SOURCE_DIR}/../shared CACHE PATH "Folder that holds images/")

add_subdirectory(support)

if(HINGEROT_BUILD_TESTS)
  find_package(GTest CONFIG REQUIRED)
  set(test_environment
    HINGEROT_SOURCE_DIR=${PROJECT_SOURCE_DIR}
    HINGEROT_BUILD_DIR=${PROJECT_BINARY_DIR}
    HINGEROT_SHARED_DIR=${HINGEROT_SHARED_DIR})

  # hingerot_add_test(NAME SOURCES file... LIBRARIES target...): one GoogleTest program.
  function(hingerot_add_test name)
    cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;LIBRARIES")
    add_executable(${name} ${arg_SOURCES})
    # -O2 doubles the compile time of test bodies, and pays that back only under an emulator.
    if(NOT CMAKE_CROSSCOMPILING_EMULATOR)
      target_compile_options(${name} PRIVATE -O0)
    endif()
    target_link_libraries(${name} PRIVATE ${arg_LIBRARIES} GTest::gtest_main)
    add_test(NAME ${name} COMMAND ${name})
    set_tests_properties(${name} PROPERTIES ENVIRONMENT "${test_environment}" TIMEOUT 900)
  endfunction()

  # hingerot_add_pytest(NAME PATH): tests that drive the built programs from outside.
  function(hingerot_add_pytest name path)
    add_test(NAME ${name} COMMAND ${HINGEROT_PYTHON} -B -m pytest -q -rs -p no:cacheprovider
                                  ${CMAKE_CURRENT_SOURCE_DIR}/${path})
    set_tests_properties(${name} PROPERTIES ENVIRONMENT "${test_environment}" TIMEOUT 900)
  endfunction()

  add_subdirectory(arm64)
  add_subdirectory(core)
  if(HINGEROT_BUILD_SERVICE)
    add_subdirectory(client)
  endif()
  if(HINGEROT_BUILD_SERVER)
    add_subdirectory(server)
  endif()
  if(HINGEROT_BUILD_CLI)
    add_subdirectory(files)
    add_subdirectory(cli)
    add_subdirectory(e2e)
    add_subdirectory(packaging)
    add_subdirectory(web)
  endif()
  if(HINGEROT_BUILD_PYTHON AND HINGEROT_BUILD_CLI)
    add_subdirectory(python)
  endif()
endif()
if(HINGEROT_BUILD_BENCHMARKS)
  add_subdirectory(bench)
endif()
if(HINGEROT_BUILD_FUZZERS OR (HINGEROT_BUILD_TESTS AND HINGEROT_BUILD_CLI))
  add_subdirectory(fuzz)
endif()
