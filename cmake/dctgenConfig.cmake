# find_package(dctgen REQUIRED PATHS "${CMAKE_SOURCE_DIR}/node_modules/dctgen/cmake"
#              NO_CMAKE_FIND_ROOT_PATH)
#
# dctgen_add_kernel(<target> FLAGS <flag>... [DEPENDS <file>...])
#
# Adds a static library that holds one kernel. What links it can include "<target>.h".
# Paths in FLAGS are relative to the current source folder; list such files in DEPENDS too.
cmake_policy(VERSION 3.17...3.25)
find_program(DCTGEN_NODE NAMES node nodejs NO_CMAKE_FIND_ROOT_PATH)
if(NOT DCTGEN_NODE)
  message(FATAL_ERROR "dctgen needs Node.js; install it, or set DCTGEN_NODE to its path")
endif()

# A linker takes a name from the first library that has it, and says nothing of the second. So
# different kernels with one name are linked as objects, which it refuses to take twice.
function(_dctgen_claim_name target command)
  execute_process(
    COMMAND "${DCTGEN_NODE}" "${command}" identify ${ARGN}
    WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}"
    RESULT_VARIABLE status OUTPUT_VARIABLE answer ERROR_VARIABLE complaint)
  if(NOT status EQUAL 0)
    # The build says the same, unless it mends the cause by making a table anew.
    message(WARNING "dctgen_add_kernel(${target}): ${complaint}")
    return()
  endif()
  string(REGEX MATCH "^[A-Za-z0-9_]+" name "${answer}")
  string(SHA1 identity "${answer}")
  set(claim DCTGEN_KERNEL_NAMED_${name})
  set_property(GLOBAL APPEND PROPERTY ${claim} ${target})
  set_property(TARGET ${target} PROPERTY DCTGEN_IDENTITY ${identity})

  get_property(namesakes GLOBAL PROPERTY ${claim})
  foreach(other IN LISTS namesakes)
    get_property(other_identity TARGET ${other} PROPERTY DCTGEN_IDENTITY)
    if(NOT other_identity STREQUAL identity)
      message(WARNING "${other} and ${target} are different kernels named ${name}, so no target can link both; give one another --name")
      set_property(TARGET ${other} PROPERTY INTERFACE_LINK_LIBRARIES "$<TARGET_OBJECTS:${other}>")
      set_property(TARGET ${target} PROPERTY INTERFACE_LINK_LIBRARIES "$<TARGET_OBJECTS:${target}>")
    endif()
  endforeach()
endfunction()

function(dctgen_add_kernel target)
  cmake_parse_arguments(PARSE_ARGV 1 kernel "" "" "FLAGS;DEPENDS")
  if(kernel_UNPARSED_ARGUMENTS OR NOT kernel_FLAGS)
    message(FATAL_ERROR "dctgen_add_kernel(${target}) needs its flags after FLAGS, as in FLAGS --n 8x8")
  endif()
  set(package "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/..")
  set(folder "${CMAKE_CURRENT_BINARY_DIR}/dctgen/${target}")
  set(stem "${folder}/${target}")
  file(MAKE_DIRECTORY "${folder}")

  # dctgen leaves an unchanged file's date alone, so the touch records that it has run.
  add_custom_command(
    OUTPUT "${stem}.c" "${stem}.h"
    COMMAND "${CMAKE_COMMAND}" -E make_directory "${folder}"
    COMMAND "${DCTGEN_NODE}" "${package}/bin/dctgen.js" ${kernel_FLAGS} --out "${stem}.c" --header
    COMMAND "${CMAKE_COMMAND}" -E touch "${stem}.c" "${stem}.h"
    DEPENDS "${package}/package.json" ${kernel_DEPENDS}
    WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}"
    COMMENT "Generating kernel ${target}"
    VERBATIM)
  add_custom_target(${target}_source DEPENDS "${stem}.c" "${stem}.h")
  add_library(${target} STATIC "${stem}.c" "${stem}.h")
  add_dependencies(${target} ${target}_source)
  target_include_directories(${target} PUBLIC "${folder}")
  _dctgen_claim_name(${target} "${package}/bin/dctgen.js" ${kernel_FLAGS})
  # The source is also C++, for a project that has not enabled C.
  if(NOT CMAKE_C_COMPILER_LOADED)
    set_source_files_properties("${stem}.c" PROPERTIES LANGUAGE CXX)
  endif()
  # clang-cl calls itself Clang, but takes MSVC's flags.
  if(NOT MSVC)
    target_compile_options(${target} PRIVATE
      "$<$<OR:$<COMPILE_LANG_AND_ID:C,GNU,Clang>,$<COMPILE_LANG_AND_ID:CXX,GNU,Clang>>:-ffunction-sections;-fdata-sections>")
  endif()
endfunction()
