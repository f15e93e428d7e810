find_package(CLI11 CONFIG REQUIRED)

# Apart from the program, so that fuzzers can link it.
add_library(hingerot_cli_text STATIC
  terminal/errors.cc
  terminal/escape.cc
  text/angle_table.cc
  text/map_text.cc
  text/nearest.cc
  text/saved_text.cc
)
target_include_directories(hingerot_cli_text
  PUBLIC ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/core/include)
target_link_libraries(hingerot_cli_text
  PUBLIC absl::cord absl::status absl::statusor absl::strings absl::str_format)

add_executable(hingerot
  command_line.cc
  commands/align.cc
  commands/align_pictures.cc
  commands/align_report.cc
  commands/hinges.cc
  commands/info.cc
  commands/info_file.cc
  commands/locate.cc
  commands/map.cc
  commands/rotate.cc
  commands/rotate_file.cc
  commands/rotate_jobs.cc
  commands/sweep.cc
  commands/view.cc
  commands/view_pixels.cc
  main.cc
  options/option.cc
  options/paths.cc
  plot/hinge_density.cc
  plot/map_picture.cc
  plot/plot.cc
  plot/surface.cc
  service/blame.cc
  service/images.cc
  service/picture_options.cc
  service/results.cc
  service/session.cc
  service/source.cc
  terminal/interrupt.cc
  terminal/json.cc
  terminal/notes.cc
  terminal/progress_bar.cc
)
# Code that runs once at start is better small and quick to compile.
set_source_files_properties(command_line.cc PROPERTIES COMPILE_OPTIONS -O0)
target_link_libraries(hingerot PRIVATE
  hingerot_cli_text hingerot_client hingerot_files hingerot_server hingerot_support
  hingerot_stb CLI11::CLI11 Threads::Threads)
