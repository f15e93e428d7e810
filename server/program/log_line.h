// The text of a log line. Whatever a value holds, it stays one value on one line.
#pragma once

#include <string>
#include <string_view>

#include "server/transport/call_record.h"

namespace hingerot::server {

enum class LogFormat { kText, kJson };

// `text` as a JSON string. Invalid UTF-8 becomes U+FFFD. Characters that can break a line, steer a
// terminal or reorder what is shown are escaped.
std::string Quote(std::string_view text);

// All of a line that follows its time and level: a message, then fields.
class LogLine {
 public:
  // `message` is the program's own text. Anything else goes in a field.
  LogLine(LogFormat format, std::string_view message);

  LogLine& Text(const char* key, std::string_view value);
  // In quotes even if it is one plain word.
  LogLine& Quoted(const char* key, std::string_view value) { return Add(key, Quote(value)); }
  LogLine& Count(const char* key, uint64_t value);
  LogLine& Seconds(const char* key, double value);

  const std::string& str() const { return line_; }

 private:
  LogLine& Add(const char* key, const std::string& value);

  LogFormat format_;
  std::string line_;
};

LogLine DescribeCall(LogFormat format, const CallRecord& call);

}  // namespace hingerot::server
