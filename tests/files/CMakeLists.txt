hingerot_add_test(files_test SOURCES files_test.cc LIBRARIES hingerot_files)

add_executable(files_convert_tool convert_tool.cc)
target_compile_options(files_convert_tool PRIVATE -O0)
target_link_libraries(files_convert_tool PRIVATE hingerot_files)
hingerot_add_pytest(files_peers_test .)
