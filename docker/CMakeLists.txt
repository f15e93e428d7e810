add_executable(hingerot-probe probe.cc)
target_link_libraries(hingerot-probe PRIVATE hingerot_client)
