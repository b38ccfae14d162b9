cmake_minimum_required(VERSION 3.16)
project(tour LANGUAGES C)

find_package(triterm 1 REQUIRED)
add_executable(tour tour.c)
target_link_libraries(tour PRIVATE triterm::triterm)
