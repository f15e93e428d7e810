hingerot_add_test(hinges_test
  SOURCES
    count_test.cc
    cursor_test.cc
    locate_pairs_test.cc
    locate_test.cc
    rotation_map_test.cc
    successor_test.cc
    walk_test.cc
    window_test.cc
  LIBRARIES hingerot::core hingerot_model)
