cmake_minimum_required(VERSION 3.16)

file(STRINGS include/triterm.h api_line REGEX "^#define TRITERM_API_VERSION")
string(REGEX MATCH "[0-9]+" api_version "${api_line}")
project(triterm VERSION 1.${api_version} LANGUAGES C)

include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

option(BUILD_SHARED_LIBS "Build a shared library" OFF)
option(TRITERM_BUILD_TESTS "Build the tests, for ctest" OFF)
if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES AND CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

# The error-free transformations need every operation rounded as written.
if(MSVC)
    add_compile_options(/fp:precise)
    add_compile_definitions(_CRT_SECURE_NO_WARNINGS)
else()
    add_compile_options(-fno-fast-math -ffp-contract=off -fno-math-errno)
endif()
set(math "")
set(math_flag "")
if(UNIX)
    set(math m)
    set(math_flag -lm)
endif()

file(GLOB sources CONFIGURE_DEPENDS */*.c)
list(FILTER sources EXCLUDE REGEX "/(api|tests)/[^/]*$")
add_library(triterm_objects OBJECT ${sources})
target_include_directories(triterm_objects PRIVATE . include)

file(GLOB api_sources CONFIGURE_DEPENDS api/*.c)
add_library(triterm ${api_sources} $<TARGET_OBJECTS:triterm_objects>)
add_library(triterm::triterm ALIAS triterm)
target_include_directories(triterm PUBLIC
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_include_directories(triterm PRIVATE .)
target_link_libraries(triterm PUBLIC ${math})
set_target_properties(triterm PROPERTIES
    VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR} DEFINE_SYMBOL TRITERM_EXPORTS)

install(TARGETS triterm EXPORT triterm)
install(FILES include/triterm.h TYPE INCLUDE)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/triterm)
install(EXPORT triterm NAMESPACE triterm:: FILE triterm-config.cmake DESTINATION ${package_folder})
write_basic_package_version_file(triterm-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/triterm-config-version.cmake DESTINATION ${package_folder})

# Relative to the .pc file, so that `cmake --install --prefix` and moved installations work.
file(RELATIVE_PATH to_include ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(cmake/triterm.pc.in triterm.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/triterm.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

if(TRITERM_BUILD_TESTS)
    enable_testing()
    file(GLOB tests CONFIGURE_DEPENDS tests/test_*.c)
    foreach(test ${tests})
        get_filename_component(name ${test} NAME_WE)
        add_executable(${name} ${test} $<TARGET_OBJECTS:triterm_objects>)
        target_include_directories(${name} PRIVATE . include)
        target_link_libraries(${name} PRIVATE triterm)
        add_test(NAME ${name} COMMAND ${name})
    endforeach()
endif()
