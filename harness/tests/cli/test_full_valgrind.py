"""valgrind as a launcher."""

import unittest

from support import Test, reference


class Valgrind(Test):
    def test_its_report_is_a_finding(self):
        arguments = ["--launcher", "valgrind -q --error-exitcode=9 --exit-on-first-error=yes", "--no-layer", "--timeout=300",
                     "--filter=counts/fixed/plain/sampler/unit", "--rule=max.written"]
        self.assertEqual(self.run_device(*reference(), *arguments)["results"][0]["status"], "pass")
        crashing = [arguments[4], "--rule=support.memory_untouched", *reference("reads_past_bindings")]
        (group,) = self.run_device(*crashing, *arguments[:4], status=1)["groups"]
        self.assertRegex(group["example"]["stderr"], r"==\d+==")


if __name__ == "__main__":
    unittest.main()
