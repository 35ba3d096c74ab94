//===- seeded.cpp - Runs a fuzzer on a fixed series of inputs -------------===//
//
//   seeded-NAME SEED_FOLDER RUNS LAST_INPUT
//
// libFuzzer follows coverage, which varies with addresses and with the order of
// files, so even with a seed it takes another way each time. These mutations
// depend on the seeds alone. After a failure, LAST_INPUT has its cause.
//
//===----------------------------------------------------------------------===//

#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <random>
#include <string>
#include <unistd.h>
#include <vector>

extern "C" int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static std::string mutate(const std::vector<std::string> &seeds,
                          std::mt19937_64 &random) {
  constexpr size_t longest = 4096;
  auto below = [&](size_t end) { return random() % end; };
  std::string text = seeds[below(seeds.size())];
  for (size_t count = 1 + below(4); count > 0; --count) {
    const std::string &other = seeds[below(seeds.size())];
    size_t place = below(text.size() + 1), length = 1 + below(8);
    switch (below(6)) {
    case 0:
      text.erase(place, length);
      break;
    case 1:
      text.replace(place, 1, 1, char(below(256)));
      break;
    case 2:
      text.insert(place, other, below(other.size() + 1), length);
      break;
    case 3:
      text.replace(place, text.size(), other, below(other.size() + 1));
      break;
    default: {
      // Another number mostly keeps the text valid.
      size_t digit = text.find_first_of("0123456789", place);
      uint64_t power = uint64_t(1) << below(64);
      if (digit != std::string::npos)
        text.replace(digit, 1,
                     std::to_string(below(4) ? below(10) : power - below(2)));
    }
    }
  }
  return text.substr(0, longest);
}

int main(int argc, char **argv) {
  if (argc != 4)
    return 2;
  std::vector<std::string> seeds;
  for (const auto &entry : std::filesystem::directory_iterator(argv[1])) {
    std::ifstream file(entry.path(), std::ios::binary);
    seeds.emplace_back(std::istreambuf_iterator<char>(file),
                       std::istreambuf_iterator<char>());
  }
  std::sort(seeds.begin(), seeds.end());
  if (seeds.empty())
    return 2;

  constexpr unsigned hangSeconds = 60;
  std::mt19937_64 random(1);
  size_t runs = seeds.size() + std::stoul(argv[2]);
  uint64_t digest = 0;
  for (size_t k = 0; k < runs; ++k) {
    std::string text = k < seeds.size() ? seeds[k] : mutate(seeds, random);
    std::ofstream(argv[3], std::ios::binary) << text;
    // Without spare room, so that ASan sees a read past the end.
    std::vector<uint8_t> bytes(text.begin(), text.end());
    for (uint8_t byte : bytes)
      digest = digest * 31 + byte;
    alarm(hangSeconds);
    LLVMFuzzerTestOneInput(bytes.data(), bytes.size());
  }
  std::printf("%zu inputs, digest %llx\n", runs,
              static_cast<unsigned long long>(digest));
}
