find_package(OpenSSL REQUIRED COMPONENTS Crypto SSL)
find_package(ZLIB REQUIRED)
find_package(spdlog CONFIG REQUIRED)
find_package(CLI11 CONFIG REQUIRED)
pkg_check_modules(hingerot_prometheus REQUIRED IMPORTED_TARGET prometheus-cpp-pull prometheus-cpp-core)
find_library(HINGEROT_GRPC_REFLECTION grpc++_reflection REQUIRED)

# The parts that need neither gRPC nor Protobuf, so that ThreadSanitizer can check them.
add_library(hingerot_server_parts STATIC
  capacity/admission.cc
  capacity/hinge_cache.cc
  capacity/time_slices.cc
  capacity/watchdog.cc
  program/log_line.cc
  transport/address.cc
  transport/credentials.cc
  transport/secrets.cc
)
target_include_directories(hingerot_server_parts PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(hingerot_server_parts
  PUBLIC hingerot_core hingerot_support absl::strings
  PRIVATE absl::str_format OpenSSL::SSL Threads::Threads)

add_subdirectory(rpc)

# Serves a call over any protocol: server/transport/serve.h. It links no gRPC.
add_library(hingerot_transport STATIC
  transport/exchange.cc
  transport/runtime.cc
  transport/serve.cc
  transport/upload.cc
)
target_link_libraries(hingerot_transport
  PUBLIC hingerot_server_parts
  PRIVATE hingerot_rpc hingerot_proto ZLIB::ZLIB)

add_subdirectory(web)

# The service on a socket or in process: server/server.h.
add_library(hingerot_server STATIC
  grpc/dispatcher.cc
  grpc/grpc_call.cc
  grpc/grpc_port.cc
  grpc/tls.cc
  server.cc
)
target_link_libraries(hingerot_server
  PUBLIC hingerot_transport hingerot::grpc
  PRIVATE hingerot_stubs hingerot_web)

set(health ${CMAKE_CURRENT_BINARY_DIR}/health.pb)
add_custom_command(
  OUTPUT ${health}.cc ${health}.h
  COMMAND protobuf::protoc -I ${CMAKE_CURRENT_SOURCE_DIR}/program
          --cpp_out=${CMAKE_CURRENT_BINARY_DIR} health.proto
  DEPENDS program/health.proto
  VERBATIM)

add_executable(hingerot-server
  program/log.cc
  program/main.cc
  program/metrics.cc
  program/settings.cc
  program/signals.cc
  ${health}.cc
)
# Code that runs once at start is better small and quick to compile.
set_source_files_properties(program/settings.cc ${health}.cc PROPERTIES COMPILE_OPTIONS -O0)
target_link_libraries(hingerot-server PRIVATE
  hingerot_server ${HINGEROT_GRPC_REFLECTION} protobuf::libprotobuf
  CLI11::CLI11 spdlog::spdlog PkgConfig::hingerot_prometheus)
if(TARGET absl::log_initialize)
  target_link_libraries(hingerot-server PRIVATE
    absl::log_globals absl::log_initialize absl::log_sink_registry)
endif()
