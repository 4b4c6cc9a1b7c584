// Acceleration structures. Each has one instance of the same box, with the resource's value as its custom index.

//@ structures
/* The box comes after the others. */
struct {
  Storage storage, shapes, room;
  VkAccelerationStructureKHR handles[RESOURCES + 1];
  VkDeviceAddress addresses[RESOURCES + 1];
  VkDeviceSize room_for_each;
} structures;

//@ describe_structure
void describe_structure(
    uint32_t index, VkAccelerationStructureGeometryKHR* geometry, VkAccelerationStructureBuildGeometryInfoKHR* info) {
  const VkDeviceAddress input = structures.shapes.address + index * sizeof(VkAccelerationStructureInstanceKHR);
  memset(geometry, 0, sizeof *geometry), memset(info, 0, sizeof *info);
  geometry->sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_KHR;
  geometry->geometryType = index == RESOURCES ? VK_GEOMETRY_TYPE_AABBS_KHR : VK_GEOMETRY_TYPE_INSTANCES_KHR;
  if (index == RESOURCES) {
    geometry->geometry.aabbs.sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_AABBS_DATA_KHR;
    geometry->geometry.aabbs.data.deviceAddress = input, geometry->geometry.aabbs.stride = sizeof(VkAabbPositionsKHR);
  } else {
    geometry->geometry.instances.sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_INSTANCES_DATA_KHR;
    geometry->geometry.instances.data.deviceAddress = input;
  }
  info->sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_BUILD_GEOMETRY_INFO_KHR;
  info->type = index == RESOURCES ? VK_ACCELERATION_STRUCTURE_TYPE_BOTTOM_LEVEL_KHR
                                  : VK_ACCELERATION_STRUCTURE_TYPE_TOP_LEVEL_KHR;
  info->dstAccelerationStructure = structures.handles[index];
  info->geometryCount = 1, info->pGeometries = geometry;
}

//@ create_structures destroy_structures
/* A descriptor may name one that is not built yet. */
void create_structures(void) {
  const uint32_t one = 1;
  VkAccelerationStructureGeometryKHR geometry;
  VkAccelerationStructureBuildGeometryInfoKHR build;
  VkDeviceSize size = 0;
  for (uint32_t i = RESOURCES - 1; i <= RESOURCES; ++i) {
    VkAccelerationStructureBuildSizesInfoKHR sizes = {
        .sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_BUILD_SIZES_INFO_KHR};
    describe_structure(i, &geometry, &build);
    vkGetAccelerationStructureBuildSizesKHR(
        device, VK_ACCELERATION_STRUCTURE_BUILD_TYPE_DEVICE_KHR, &build, &one, &sizes);
    /* No device may ask for a larger alignment. */
    size = larger(size, (sizes.accelerationStructureSize + 255) / 256 * 256);
    structures.room_for_each = larger(structures.room_for_each, (sizes.buildScratchSize + 255) / 256 * 256);
  }
  if (size == 0) fail("vkGetAccelerationStructureBuildSizesKHR", VK_SUCCESS, "a structure of no size");
  create_buffer(&structures.storage, (RESOURCES + 1) * size, VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_STORAGE_BIT_KHR);
  for (uint32_t i = 0; i <= RESOURCES; ++i) {
    describe_structure(i, &geometry, &build);
    const VkAccelerationStructureCreateInfoKHR info = {VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_CREATE_INFO_KHR, NULL,
        0, structures.storage.buffer, i * size, size, build.type, 0};
    MUST_GIVE(structures.handles[i], vkCreateAccelerationStructureKHR(device, &info, NULL, &structures.handles[i]));
    const VkAccelerationStructureDeviceAddressInfoKHR which = {
        VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_DEVICE_ADDRESS_INFO_KHR, NULL, structures.handles[i]};
    if (addressable) structures.addresses[i] = vkGetAccelerationStructureDeviceAddressKHR(device, &which);
  }
}

void destroy_structures(void) {
  for (uint32_t i = 0; i <= RESOURCES; ++i) DESTROY(vkDestroyAccelerationStructureKHR, structures.handles[i]);
  destroy_storage(&structures.storage);
}

//@ create_geometry destroy_geometry
/* It builds the structures, which makes a driver compile shaders of its own. */
void create_geometry(void) {
  create_buffer(&structures.shapes, (RESOURCES + 1) * sizeof(VkAccelerationStructureInstanceKHR),
      VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_BUILD_INPUT_READ_ONLY_BIT_KHR);
  create_buffer(&structures.room, (RESOURCES + 1) * structures.room_for_each + 256, VK_BUFFER_USAGE_STORAGE_BUFFER_BIT);
  VkAccelerationStructureInstanceKHR* instances = (VkAccelerationStructureInstanceKHR*)structures.shapes.words;
  const VkAabbPositionsKHR box = {-1, -1, -1, 1, 1, 1};
  const VkAccelerationStructureBuildRangeInfoKHR one = {1, 0, 0, 0};
  const VkAccelerationStructureBuildRangeInfoKHR* ranges[RESOURCES + 1];
  VkAccelerationStructureGeometryKHR geometries[RESOURCES + 1];
  VkAccelerationStructureBuildGeometryInfoKHR builds[RESOURCES + 1];
  for (uint32_t i = 0; i <= RESOURCES; ++i) {
    const VkAccelerationStructureInstanceKHR instance = {{{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}}},
        value_at(i, 0) & 0xffffff, 0xff, 0, 0, structures.addresses[RESOURCES]};
    instances[i] = instance, ranges[i] = &one;
    describe_structure(i, &geometries[i], &builds[i]);
    builds[i].scratchData.deviceAddress = (structures.room.address + 255) / 256 * 256 + i * structures.room_for_each;
  }
  memcpy(&instances[RESOURCES], &box, sizeof box);
  VkCommandBuffer set_up = begin_set_up();
  vkCmdBuildAccelerationStructuresKHR(set_up, 1, &builds[RESOURCES], ranges);
  barrier(set_up);
  vkCmdBuildAccelerationStructuresKHR(set_up, RESOURCES, builds, ranges);
  finish_set_up(set_up);
}

void destroy_geometry(void) {
  destroy_storage(&structures.room);
  destroy_storage(&structures.shapes);
}
