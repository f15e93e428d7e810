hingerot_add_test(files_test
  SOURCES os/name_pattern_test.cc os/output_file_test.cc pixels/fill_test.cc
          pixels/metadata_test.cc read_test.cc sinks/sink_test.cc
  LIBRARIES hingerot_files)

add_executable(files_convert_tool convert_tool.cc)
target_compile_options(files_convert_tool PRIVATE -O0)
target_link_libraries(files_convert_tool PRIVATE hingerot_files)
hingerot_add_pytest(files_peers_test .)
