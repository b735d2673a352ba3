// Expect: mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=holds
#include <atomic>
using namespace std;
namespace course {
class Peterson : public Lock {
    std::array<std::atomic<bool>, 2> wants{};
    atomic<unsigned> victim{0};

public:
    Peterson() : victim(1) {}
    Peterson(const Peterson &) = delete;
    ~Peterson() {}
    auto lock(uint32_t id) -> void override {
        auto &mine = this->wants[id];
        mine.store(true);
        victim = id;
        while (wants[1 - id].load(std::memory_order_seq_cst) and victim == id) std::this_thread::yield();
        std::cout << "in: " << id << std::endl;
    }
    void unlock(uint32_t id);
};

void Peterson::unlock(uint32_t id) { wants.at(id) = false; }
}
