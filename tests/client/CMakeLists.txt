hingerot_add_test(client_test
  SOURCES connection_test.cc decoding_test.cc details_test.cc formulas_test.cc wire_test.cc
  LIBRARIES hingerot_client hingerot_stubs)
