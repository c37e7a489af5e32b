#include "tools/sweep/run/ranks.h"

#include <cstdlib>
#include <stdexcept>
#include <string_view>

#include "common/base/error.h"

#ifdef UTRALAB_HAS_MPI
#include <mpi.h>
#endif

namespace utralab {
namespace {

bool is_one_of_several_ranks() {
  const char* size = std::getenv("OMPI_COMM_WORLD_SIZE");
  return size != nullptr && std::string_view(size) != "1";
}

}  // namespace

#ifdef UTRALAB_HAS_MPI

// MPI's default handler ends the whole job on an error, so no call returns one.
Ranks::Ranks() {
  if (!is_one_of_several_ranks()) return;
  int thread_support = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &thread_support);
  MPI_Comm_rank(MPI_COMM_WORLD, &own_);
  MPI_Comm_size(MPI_COMM_WORLD, &count_);
}

Ranks::~Ranks() {
  if (count_ > 1) MPI_Finalize();
}

void Ranks::send(int rank, const std::string& text) const {
  MPI_Send(text.data(), static_cast<int>(text.size()), MPI_CHAR, rank, 0, MPI_COMM_WORLD);
}

std::optional<Ranks::Message> Ranks::poll() const {
  int arrived = 0;
  MPI_Status status;
  if (count_ > 1) MPI_Iprobe(MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &arrived, &status);
  if (arrived == 0) return std::nullopt;
  int size = 0;
  MPI_Get_count(&status, MPI_CHAR, &size);
  Message message{status.MPI_SOURCE, std::string(size, '\0')};
  MPI_Recv(message.text.data(), size, MPI_CHAR, message.sender, 0, MPI_COMM_WORLD,
           MPI_STATUS_IGNORE);
  return message;
}

#else

Ranks::Ranks() {
  if (is_one_of_several_ranks()) {
    throw InputError("this build has no MPI; install libopenmpi-dev and build again");
  }
}

Ranks::~Ranks() = default;

void Ranks::send(int, const std::string&) const { throw std::logic_error("there is one rank"); }

std::optional<Ranks::Message> Ranks::poll() const { return std::nullopt; }

#endif

}  // namespace utralab
