#include "common/control/live/http.h"

#include <fcntl.h>
#include <sys/socket.h>
#include <utility>  // Asio 1.74 needs it, and does not include it.

#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http.hpp>

#include <array>
#include <cstring>
#include <optional>
#include <string_view>
#include <system_error>

#include "common/base/text.h"

namespace utralab {
namespace {

namespace asio = boost::asio;
namespace http = boost::beast::http;
using asio::ip::tcp;
using boost::system::error_code;

/// Between a client's requests, so that none can keep the thread busy.
constexpr std::chrono::milliseconds kRestBetweenRequests{5};
constexpr std::chrono::milliseconds kRestAfterFailedAccept{100};
constexpr std::chrono::seconds kFetchPatience{5};
/// A client that does not read would otherwise be sent megabytes.
constexpr int kSendBufferBytes = 64 * 1024;
constexpr int kLargestFetchBytes = 1 << 20;
/// Beast keeps a header, a chunk's first line and a trailer there until each is whole.
constexpr int kFetchBufferBytes = 32 * 1024;

HttpHeaders headers_of(const http::fields& fields) {
  HttpHeaders headers;
  for (const auto& field : fields) {
    std::string& value = headers[lower_case(std::string(field.name_string()))];
    value += (value.empty() ? "" : ", ") + std::string(field.value());
  }
  return headers;
}

HttpResponse plain_response(int status, const std::string& text) {
  return {status, {{"content-type", "text/plain"}}, text + "\n"};
}

void close_on_exec(int descriptor) { fcntl(descriptor, F_SETFD, FD_CLOEXEC); }

class Fetch : public std::enable_shared_from_this<Fetch> {
 public:
  Fetch(asio::io_context& events, const HttpRequest& request, HttpReply reply)
      : socket_(events), deadline_(events, kFetchPatience), reply_(std::move(reply)) {
    request_.method_string(request.method);
    request_.target(request.target);
    for (const auto& [name, value] : request.headers) request_.set(name, value);
    request_.keep_alive(false);
    request_.body() = request.body;
    request_.prepare_payload();
    parser_.body_limit(kLargestFetchBytes);
  }

  void start(const tcp::endpoint& server) {
    deadline_.async_wait([self = shared_from_this()](error_code error) {
      if (!error) self->socket_.close(error);
    });
    socket_.async_connect(server, [self = shared_from_this()](error_code error) {
      error ? self->finish(error) : self->write();
    });
  }

 private:
  void write() {
    http::async_write(socket_, request_, [self = shared_from_this()](error_code error, size_t) {
      error ? self->finish(error) : self->read();
    });
  }

  // Beast 1.74 overlooks the body limit if it reads the header and the body in one go.
  void read() {
    http::async_read_header(socket_, buffer_, parser_,
                            [self = shared_from_this()](error_code error, size_t) {
                              error ? self->finish(error) : self->read_body();
                            });
  }

  void read_body() {
    http::async_read(
        socket_, buffer_, parser_,
        [self = shared_from_this()](error_code error, size_t) { self->finish(error); });
  }

  void finish(error_code error) {
    deadline_.cancel();
    if (error == asio::error::operation_aborted) error = asio::error::timed_out;
    if (error) return reply_({.status = 0, .body = error.message()});
    auto& response = parser_.get();
    reply_({static_cast<int>(response.result_int()), headers_of(response),
            std::move(response.body())});
  }

  tcp::socket socket_;
  asio::steady_timer deadline_;
  HttpReply reply_;
  http::request<http::string_body> request_;
  boost::beast::flat_buffer buffer_{kFetchBufferBytes};
  http::response_parser<http::string_body> parser_;
};

}  // namespace

struct HttpRequestReader::Parse {
  Outcome refused(int status, const std::string& text) const {
    return {{.method = request.method, .target = {}}, plain_response(status, text)};
  }

  http::request_parser<http::string_body> parser;
  HttpRequest request;    ///< Taken before the body, so that a trailer cannot add to the headers.
  std::size_t bytes = 0;  ///< Parsed so far of the header, and then of what follows it.
};

HttpRequestReader::HttpRequestReader(const HttpLimits& limits) : limits_(limits) {}
HttpRequestReader::~HttpRequestReader() = default;

bool HttpRequestReader::is_amid_a_request() const { return parse_ && parse_->parser.got_some(); }

// Beast's own limits leave out a chunk's first line and the trailer, and count the header anew
// with each piece. So every byte is counted here.
std::optional<HttpRequestReader::Outcome> HttpRequestReader::next() {
  if (!parse_) {
    parse_ = std::make_unique<Parse>();
    parse_->parser.header_limit(limits_.header_bytes);
    parse_->parser.body_limit(limits_.body_bytes);
  }
  auto& [parser, request, bytes] = *parse_;
  while (!parser.is_done()) {
    const bool in_header = !parser.is_header_done();
    const std::size_t room =
        (in_header ? limits_.header_bytes : kMostBytesPerBodyByte * limits_.body_bytes) - bytes;
    const std::size_t offered = std::min(unread_.size(), room);
    error_code error = http::error::need_more;
    // Beast asserts that it has this much of the last chunk. At least as much is always to come.
    const std::size_t least = !in_header && parser.chunked() ? std::strlen("0\r\n\r\n") : 1;
    const std::size_t used =
        offered >= least ? parser.put(asio::buffer(unread_, offered), error) : 0;
    unread_.erase(0, used);
    bytes += used;
    if (error == http::error::need_more && offered < room) return std::nullopt;
    if (error == http::error::need_more || error == http::error::header_limit ||
        error == http::error::body_limit) {
      return in_header && error != http::error::body_limit
                 ? parse_->refused(431, "the request's header is too long")
                 : parse_->refused(413, "the request is too long");
    }
    if (error) return parse_->refused(400, "this is no HTTP request");
    if (!in_header || !parser.is_header_done()) continue;
    const auto& head = parser.get();
    request = {std::string(head.method_string()), std::string(head.target()), headers_of(head)};
    bytes = 0;
    // RFC 9112 3.2. A proxy might go by the other one.
    if (head.count(http::field::host) > 1)
      return parse_->refused(400, "a request has one Host header");
  }
  request.body = std::move(parser.get().body());
  Outcome outcome{std::move(request), std::nullopt, parser.keep_alive()};
  parse_.reset();
  return outcome;
}

struct HttpServer::Listener : std::enable_shared_from_this<Listener> {
  Listener(asio::io_context& events, Handler its_handler, const HttpLimits& its_limits)
      : acceptor(events), rest(events), handler(std::move(its_handler)), limits(its_limits) {}

  void accept();
  void admit(tcp::socket socket);

  tcp::acceptor acceptor;
  asio::steady_timer rest;
  Handler handler;  ///< Empty once the server has gone.
  HttpLimits limits;
  int clients = 0;
};

/// It lives as long as one of its operations, or the handler's reply, is pending.
class HttpServer::Client : public std::enable_shared_from_this<Client> {
 public:
  Client(std::shared_ptr<Listener> listener, tcp::socket socket)
      : listener_(std::move(listener)),
        socket_(std::move(socket)),
        timer_(socket_.get_executor()),
        reader_(listener_->limits) {
    ++listener_->clients;
  }
  ~Client() { --listener_->clients; }

  void read() {
    start_deadline();
    read_more();
  }

 private:
  void read_more() {
    if (std::optional<HttpRequestReader::Outcome> outcome = reader_.next()) {
      wants_body_ = outcome->request.method != "HEAD";
      return outcome->refusal ? write(std::move(*outcome->refusal), false) : handle(*outcome);
    }
    socket_.async_read_some(asio::buffer(received_),
                            [self = shared_from_this()](error_code error, size_t size) {
                              if (error == asio::error::eof && self->reader_.is_amid_a_request()) {
                                self->write(plain_response(400, "the request is cut short"), false);
                              }
                              if (error) return;
                              self->reader_.add({self->received_.data(), size});
                              self->read_more();
                            });
  }

  void start_deadline() {
    timer_.expires_after(listener_->limits.patience);
    timer_.async_wait([weak = weak_from_this()](error_code error) {
      if (const auto self = weak.lock(); self && !error) self->socket_.close(error);
    });
  }

  void handle(const HttpRequestReader::Outcome& outcome) {
    if (!listener_->handler) return;
    timer_.cancel();
    listener_->handler(outcome.request,
                       [self = shared_from_this(), stay = outcome.keep_alive](
                           HttpResponse response) { self->write(std::move(response), stay); });
  }

  void write(HttpResponse response, bool stay) {
    response_ = {};
    response_.result(response.status);
    for (const auto& [name, value] : response.headers) response_.set(name, value);
    response_.keep_alive(stay);
    response_.body() = std::move(response.body);
    response_.prepare_payload();
    if (!wants_body_) response_.body().clear();
    start_deadline();
    http::async_write(socket_, response_,
                      [self = shared_from_this(), stay](error_code error, size_t) {
                        if (error || !stay) return;
                        self->timer_.expires_after(kRestBetweenRequests);
                        self->timer_.async_wait([self](error_code) { self->read(); });
                      });
  }

  std::shared_ptr<Listener> listener_;
  tcp::socket socket_;
  asio::steady_timer timer_;
  std::array<char, 4096> received_{};
  HttpRequestReader reader_;
  bool wants_body_ = true;
  http::response<http::string_body> response_;
};

void HttpServer::Listener::accept() {
  acceptor.async_accept([self = shared_from_this()](error_code error, tcp::socket socket) {
    if (!self->acceptor.is_open()) return;
    if (!error) {
      self->admit(std::move(socket));
      return self->accept();
    }
    self->rest.expires_after(kRestAfterFailedAccept);
    self->rest.async_wait([self](error_code) { self->accept(); });
  });
}

void HttpServer::Listener::admit(tcp::socket socket) {
  close_on_exec(socket.native_handle());
  if (clients >= limits.clients) {
    constexpr std::string_view kFull =
        "HTTP/1.1 503 Service Unavailable\r\nConnection: close\r\nContent-Length: 17\r\n\r\n"
        "too many clients\n";
    ::send(socket.native_handle(), kFull.data(), kFull.size(), MSG_DONTWAIT | MSG_NOSIGNAL);
    return;
  }
  error_code ignored;
  socket.set_option(tcp::no_delay(true), ignored);
  socket.set_option(tcp::socket::send_buffer_size(kSendBufferBytes), ignored);
  std::make_shared<Client>(shared_from_this(), std::move(socket))->read();
}

HttpServer::HttpServer(asio::io_context& events, const std::string& ip, int port, Handler handler,
                       const HttpLimits& limits)
    : listener_(std::make_shared<Listener>(events, std::move(handler), limits)) {
  try {
    listener_->acceptor =
        tcp::acceptor(events, {asio::ip::make_address(ip), static_cast<std::uint16_t>(port)});
  } catch (const boost::system::system_error& error) {
    throw std::system_error(error.code().value(), std::generic_category());
  }
  close_on_exec(listener_->acceptor.native_handle());
  listener_->accept();
}

HttpServer::~HttpServer() {
  error_code ignored;
  listener_->acceptor.close(ignored);
  listener_->handler = nullptr;
}

int HttpServer::port() const { return listener_->acceptor.local_endpoint().port(); }

void http_fetch(asio::io_context& events, const std::string& ip, int port,
                const HttpRequest& request, HttpReply reply) {
  std::make_shared<Fetch>(events, request, std::move(reply))
      ->start({asio::ip::make_address(ip), static_cast<std::uint16_t>(port)});
}

}  // namespace utralab
