if(hingerot_grpc_missing)
  list(JOIN hingerot_grpc_missing " and " missing)
  message(FATAL_ERROR "Cannot find ${missing}. Install gRPC and Protocol Buffers, or build only "
                      "the core with -DHINGEROT_BUILD_SERVICE=OFF.")
endif()
# A prebuilt gRPC has no sanitizer, and its headers change the size of a mutex under one.
set_property(TARGET hingerot::grpc APPEND PROPERTY
  INTERFACE_COMPILE_DEFINITIONS GRPC_ASAN_SUPPRESSED GRPC_TSAN_SUPPRESSED)
find_program(HINGEROT_GRPC_PLUGIN grpc_cpp_plugin REQUIRED)

set(contract ${CMAKE_CURRENT_SOURCE_DIR}/hingerot/v1/rotation.proto)
set(generated ${CMAKE_CURRENT_BINARY_DIR}/hingerot/v1/rotation)
add_custom_command(
  OUTPUT ${generated}.pb.cc ${generated}.pb.h ${generated}.grpc.pb.cc ${generated}.grpc.pb.h
  COMMAND protobuf::protoc -I ${CMAKE_CURRENT_SOURCE_DIR}
          --cpp_out=${CMAKE_CURRENT_BINARY_DIR} --grpc_out=${CMAKE_CURRENT_BINARY_DIR}
          --plugin=protoc-gen-grpc=${HINGEROT_GRPC_PLUGIN} ${contract}
  DEPENDS ${contract}
  VERBATIM)

# The messages alone: including them pulls in no gRPC header.
add_library(hingerot_proto STATIC ${generated}.pb.cc)
add_library(hingerot::proto ALIAS hingerot_proto)
target_include_directories(hingerot_proto SYSTEM PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_BINARY_DIR}>)
target_link_libraries(hingerot_proto PUBLIC protobuf::libprotobuf)

# The generated stubs, with which tests and benchmarks play a stock client or a mock server.
add_library(hingerot_stubs STATIC EXCLUDE_FROM_ALL ${generated}.grpc.pb.cc)
target_link_libraries(hingerot_stubs PUBLIC hingerot_proto hingerot::grpc)
