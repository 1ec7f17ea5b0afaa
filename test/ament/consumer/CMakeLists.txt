cmake_minimum_required(VERSION 3.22)
project(consumer CXX)

find_package(sensor_selector REQUIRED)

add_executable(consumer consumer.cpp)
target_link_libraries(consumer sensor_selector::sensor_selector__rosidl_generator_cpp)
install(TARGETS consumer)
