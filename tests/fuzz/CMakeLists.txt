if(NOT HINGEROT_BUILD_FUZZERS)
  add_library(fuzz_replay OBJECT replay_main.cc)
endif()

# hingerot_add_fuzzer(NAME [SOURCES file...] LIBRARIES target...): builds NAME_fuzzer.cc, with
# libFuzzer under HINGEROT_BUILD_FUZZERS and otherwise as a test that replays corpus/NAME.
function(hingerot_add_fuzzer name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;LIBRARIES")
  set(target ${name}_fuzzer)
  add_executable(${target} ${target}.cc ${arg_SOURCES})
  target_link_libraries(${target} PRIVATE ${arg_LIBRARIES})
  if(HINGEROT_BUILD_FUZZERS)
    target_link_options(${target} PRIVATE -fsanitize=fuzzer)
  else()
    target_compile_options(${target} PRIVATE -O0)
    target_link_libraries(${target} PRIVATE fuzz_replay)
    add_test(NAME ${name}_corpus COMMAND ${target} ${CMAKE_CURRENT_SOURCE_DIR}/corpus/${name})
    set_tests_properties(${name}_corpus PROPERTIES TIMEOUT 300)
  endif()
endfunction()

hingerot_add_fuzzer(map_text LIBRARIES hingerot_map_text)
hingerot_add_fuzzer(response LIBRARIES hingerot_client)
