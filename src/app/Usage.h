/// @file
/// Corrects the help that TOPPBase prints, for which it has no hook.
#pragma once

#include <streambuf>
#include <string>

namespace neurotopp {

/// While it lives, the help on std::cerr names our documentation. OpenMS names nothing there, or a page of its own site
/// that does not exist.
class UsageFilter : private std::streambuf {
 public:
  UsageFilter();
  UsageFilter(const UsageFilter&) = delete;
  UsageFilter& operator=(const UsageFilter&) = delete;
  ~UsageFilter() override;

 private:
  int_type overflow(int_type character) override;
  void passLine();

  std::streambuf* console_;
  std::string line_;
  bool inAddress_ = false;  ///< OpenMS may wrap the address over several lines.
};

/// Tells OpenMS the terminal's width. It would otherwise start `stty`, which complains where there is no terminal.
void announceConsoleWidth();

}  // namespace neurotopp
