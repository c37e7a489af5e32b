// The server's reader, from a client's first byte.
#include "common/control/live/http.h"

#include <gtest/gtest.h>

namespace utralab {
namespace {

const std::string kPostLine = "POST /api/change HTTP/1.1\r\nHost: localhost\r\n";
const std::string kChunkedPost = kPostLine + "Transfer-Encoding: chunked\r\n\r\n";

/// The status of the refusal, or 0 if the client gets to send 40 kB.
int refusal_of_endless(const std::string& start, const std::string& repeated) {
  HttpRequestReader reader({});
  reader.add(start);
  for (std::size_t sent = 0; sent < 40'000; sent += repeated.size()) {
    if (const auto outcome = reader.next()) return outcome->refusal.value_or(HttpResponse()).status;
    reader.add(repeated);
  }
  return 0;
}

HttpRequestReader::Outcome outcome_of(const std::string& bytes) {
  HttpRequestReader reader({});
  reader.add(bytes);
  return reader.next().value();
}

TEST(HttpRequestReader, NoPartOfARequestIsEndless) {
  EXPECT_EQ(refusal_of_endless("GET /", "a"), 431);
  EXPECT_EQ(refusal_of_endless(kPostLine + "A: ", "a"), 431);
  EXPECT_EQ(refusal_of_endless(kPostLine, "A: b\r\n"), 431);
  EXPECT_EQ(refusal_of_endless(kPostLine + "a:\r", "\na:\r"), 431);
  EXPECT_EQ(refusal_of_endless(kPostLine + "Content-Length: 99999\r\n\r\n", "a"), 413);
  EXPECT_EQ(refusal_of_endless(kChunkedPost + "1;", "aaaaaaaa"), 413);
  EXPECT_EQ(refusal_of_endless(kChunkedPost, "00000000"), 413);
  EXPECT_EQ(refusal_of_endless(kChunkedPost, "1\r\na\r\n"), 413);
  EXPECT_EQ(refusal_of_endless(kChunkedPost, "1;" + std::string(900, 'a') + "\r\na\r\n"), 413);
  EXPECT_EQ(refusal_of_endless(kChunkedPost + "0\r\nA: ", "aaaaaaaa"), 413);
  EXPECT_EQ(refusal_of_endless(kChunkedPost + "0\r\n", "A: b\r\n"), 413);
}

TEST(HttpRequestReader, RefusesTwoHosts) {
  for (const std::string hosts : {"Host: localhost\r\nHost: localhost", "Host:\r\nhost: localhost",
                                  "Host: localhost:1\r\nHOST: example.org"}) {
    EXPECT_EQ(outcome_of("GET / HTTP/1.1\r\n" + hosts + "\r\n\r\n").refusal.value().status, 400);
  }
}

TEST(HttpRequestReader, ATrailerAddsNoHeader) {
  const HttpRequest request =
      outcome_of(kChunkedPost + "2\r\n{}\r\n0\r\nHost: x\r\nContent-Type: application/json\r\n\r\n")
          .request;
  EXPECT_EQ(request.body, "{}");
  EXPECT_EQ(request.header("host"), "localhost");
  EXPECT_EQ(request.header("content-type"), "");
}

TEST(HttpRequestReader, ReadsTheLargestRequestsByteByByteAndOneAfterAnother) {
  const std::string body(HttpLimits().body_bytes, 'b');
  std::string bytes = kPostLine + "A: " + std::string(8000, 'a') +
                      "\r\nContent-Length: 4096\r\n\r\n" + body + kChunkedPost;
  for (std::size_t n = 0; n < body.size(); ++n) bytes += "1\r\nb\r\n";
  bytes += "0\r\n\r\n";
  for (const std::size_t piece : {1, 1000}) {
    HttpRequestReader reader({});
    std::vector<std::string> bodies;
    for (std::size_t first = 0; first < bytes.size(); first += piece) {
      reader.add(bytes.substr(first, piece));
      while (const auto outcome = reader.next()) {
        ASSERT_FALSE(outcome->refusal) << first;
        bodies.push_back(outcome->request.body);
      }
    }
    EXPECT_EQ(bodies, std::vector(2, body));
  }
}

}  // namespace
}  // namespace utralab
