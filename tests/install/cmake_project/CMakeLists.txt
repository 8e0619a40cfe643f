cmake_minimum_required(VERSION 3.16)
project(user C CXX)

# Older than Baton needs: the targets must raise it.
set(CMAKE_CXX_STANDARD 11)

find_package(baton 0.1 REQUIRED)

add_library(objects OBJECT ${EXAMPLE} ../errno_user.c)
target_link_libraries(objects PRIVATE baton::baton)

foreach(target baton static)
  add_executable(with_${target} $<TARGET_OBJECTS:objects>)
  target_link_libraries(with_${target} PRIVATE baton::${target})
endforeach()
