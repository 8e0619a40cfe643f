# make CXX=baton++
CXX = u++
CXXFLAGS = -g -multi -Wall -Wextra -MMD

OBJECTS = bank.o courier.o customer.o dispatcher.o journal.o main.o
DEPENDS = ${OBJECTS:.o=.d}
EXEC = depot

.PHONY : clean

${EXEC} : ${OBJECTS}
	${CXX} ${CXXFLAGS} $^ -o $@

${OBJECTS} : Makefile

-include ${DEPENDS}

clean :
	rm -f ${DEPENDS} ${OBJECTS} ${EXEC}
