# Links no gRPC, so it runs under ThreadSanitizer.
hingerot_add_test(server_parts_test
  SOURCES capacity/admission_test.cc
          capacity/hinge_cache_test.cc
          capacity/time_slices_test.cc
          capacity/watchdog_test.cc
          program/log_line_test.cc
          transport/address_test.cc
  LIBRARIES hingerot_server_parts)

# These run the real program.
foreach(folder capacity grpc program transport)
  hingerot_add_pytest(server_${folder} ${folder})
endforeach()
hingerot_add_pytest(server_shutdown shutdown_test.py)
hingerot_add_pytest(server_layers layers_test.py)
hingerot_add_pytest(server_load load_test.py)
