# Links no gRPC, so it runs under ThreadSanitizer.
hingerot_add_test(server_parts_test
  SOURCES capacity/hinge_cache_test.cc parts_test.cc
  LIBRARIES hingerot_server_parts)

hingerot_add_pytest(server_operations operations_test.py)
hingerot_add_pytest(server_load load_test.py)
