#pragma once

#include "dispatcher.h"

_Task Dispatcher::Courier {
    Dispatcher &dispatcher;
    const unsigned id;
    void main();

  public:
    Courier(Dispatcher &dispatcher, unsigned id) : dispatcher(dispatcher), id(id) {}
};
