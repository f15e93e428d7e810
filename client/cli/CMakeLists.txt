find_package(CLI11 CONFIG REQUIRED)

# Apart from the program, so that a fuzzer can link it.
add_library(hingerot_map_text STATIC map_text.cc messages.cc)
target_include_directories(hingerot_map_text PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(hingerot_map_text PUBLIC absl::status absl::statusor absl::strings
                                               absl::str_format absl::cord)

add_executable(hingerot
  align.cc
  align_pictures.cc
  align_report.cc
  canvas.cc
  command_line.cc
  hinge_density.cc
  hinges.cc
  info.cc
  interrupt.cc
  json.cc
  locate.cc
  main.cc
  map.cc
  map_picture.cc
  option.cc
  pictures.cc
  plot.cc
  rotate.cc
  session.cc
  sweep.cc
)
# Code that runs once at start is better small and quick to compile.
set_source_files_properties(command_line.cc PROPERTIES COMPILE_OPTIONS -O0)
target_link_libraries(hingerot PRIVATE
  hingerot_client hingerot_files hingerot_map_text hingerot_server CLI11::CLI11 Threads::Threads)
