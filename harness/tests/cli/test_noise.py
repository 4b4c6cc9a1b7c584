"""After a refusal the maximum is undefined, so what a driver writes there must reach nothing that the suite gives."""

import re
import unittest

from support import BUILD, FUZZERS, REFERENCE, Test, reference

NOISES = ["0", "1", "4294967295"]
FAULT = "refuses_largest_inline_block"


class Noise(Test):
    def assert_alike(self, outcome):
        first, *others = (outcome({"DESCRY_REFERENCE_NOISE": noise}) for noise in NOISES)
        for other in others:
            self.assertTrue(other == first)
        return first

    def test_results_reports_and_reproducers(self):
        def outcome(env):
            self.descry("run", "--filter=counts/*/plain/*", *reference(FAULT), "--json=r.json", "--html=r.html", env=env, status=1)
            self.descry("repro", "--filter=counts/fixed/plain/inline*", *reference(FAULT), "-o", "r.c", env=env)
            texts = [(self.folder / name).read_text() for name in ("r.json", "r.html", "r.c")]
            return [re.sub(r'"seconds": ?[\d.e-]+|[\d.]+ s\b|handle = 0x\w+', "", text) for text in texts]

        self.assertIn("refused", self.assert_alike(outcome)[0])

    @unittest.skipUnless(FUZZERS, "built without DESCRY_BUILD_FUZZERS")
    def test_fuzz_feedback(self):
        def outcome(env):
            corpus = self.folder / env["DESCRY_REFERENCE_NOISE"]
            corpus.mkdir()
            self.descry("-seed=1", "-runs=2000", "-reload=0", corpus, program=BUILD / "bin/descry-fuzz-query",
                        env={**env, "VK_DRIVER_FILES": str(REFERENCE), "DESCRY_FUZZ_LAYER": "0"})
            return sorted(path.name for path in corpus.iterdir())

        self.assertGreater(len(self.assert_alike(outcome)), 50)

    def test_the_driver_does_write_it(self):
        self.write("repro.c", PROGRAM)
        self.compile_reproducer()
        for noise in NOISES:
            done = self.descry(program=self.folder / "repro", env={"VK_DRIVER_FILES": str(REFERENCE), "DESCRY_REFERENCE_NOISE": noise})
            self.assertEqual(done.stdout, f"0 {noise}\n")


PROGRAM = r"""
#include <stdio.h>
#include <vulkan/vulkan.h>
int main(void) {
  VkApplicationInfo application = {.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = VK_API_VERSION_1_2};
  VkInstanceCreateInfo wish = {.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, .pApplicationInfo = &application};
  float priority = 1;
  VkDeviceQueueCreateInfo queue = {.sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueCount = 1, .pQueuePriorities = &priority};
  VkDeviceCreateInfo plain = {.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, .queueCreateInfoCount = 1, .pQueueCreateInfos = &queue};
  VkDescriptorSetLayoutBinding huge = {0, VK_DESCRIPTOR_TYPE_SAMPLER, UINT32_MAX, VK_SHADER_STAGE_ALL, NULL};
  VkDescriptorSetLayoutCreateInfo layout = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, NULL, 0, 1, &huge};
  VkDescriptorSetVariableDescriptorCountLayoutSupport max = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_VARIABLE_DESCRIPTOR_COUNT_LAYOUT_SUPPORT, NULL, 7};
  VkDescriptorSetLayoutSupport support = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_SUPPORT, &max, 7};
  VkInstance instance;
  VkPhysicalDevice physical;
  VkDevice device;
  uint32_t one = 1;
  if (vkCreateInstance(&wish, NULL, &instance) || vkEnumeratePhysicalDevices(instance, &one, &physical) ||
      vkCreateDevice(physical, &plain, NULL, &device))
    return 1;
  vkGetDescriptorSetLayoutSupport(device, &layout, &support);
  printf("%u %u\n", support.supported, max.maxVariableDescriptorCount);
  return 0;
}
"""

if __name__ == "__main__":
    unittest.main()
