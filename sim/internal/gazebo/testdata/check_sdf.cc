// Loads each world that it is given with libsdformat, for which even a warning is then an error.
#include <iostream>

#include <sdf/ParserConfig.hh>
#include <sdf/Root.hh>
#include <sdf/World.hh>

int main(int argc, char **argv) {
  sdf::ParserConfig strict;
  strict.SetWarningsPolicy(sdf::EnforcementPolicy::ERR);
  strict.SetUnrecognizedElementsPolicy(sdf::EnforcementPolicy::ERR);

  for (int i = 1; i < argc; i++) {
    sdf::Root root;
    const sdf::Errors errors = root.Load(argv[i], strict);
    for (const auto &error : errors) std::cerr << argv[i] << ": " << error << "\n";
    if (!errors.empty() || root.WorldCount() != 1) return 1;

    std::cout << "ok  \t" << argv[i] << "\tsdformat " << SDF_VERSION_FULL << " finds "
              << root.WorldByIndex(0)->ModelCount() << " models\n";
  }
}
