package dev.millrace.platform.log;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.protocol.Errors;
import org.apache.kafka.common.requests.MetadataResponse.PartitionMetadata;
import org.junit.jupiter.api.Test;

class LeaderConfirmationsTest {
    private static final TopicPartition PARTITION = new TopicPartition("t", 0);

    private static LeaderConfirmations leader1InEpoch5(Integer... replicas) {
        return new LeaderConfirmations(new ClusterMetadata.PartitionLeadership(1, 5, List.of(replicas)), true);
    }

    private static PartitionMetadata view(int leader, int epoch, Integer... inSync) {
        return new PartitionMetadata(
                Errors.NONE, PARTITION, Optional.of(leader), Optional.of(epoch), List.of(), List.of(inSync), List.of());
    }

    @Test
    void aLeaderAloneIsEnoughOnlyWhereEveryWriteNeedsIt() {
        assertThat(leader1InEpoch5(1).isSufficient()).isTrue();
        assertThat(leader1InEpoch5(1, 2).isSufficient()).isTrue();
        assertThat(leader1InEpoch5(1, 2, 3).isSufficient()).isFalse();
    }

    @Test
    void oneFollowerConfirmsALeaderOfThreeEvenIfItLags() {
        for (PartitionMetadata view : Arrays.asList(view(1, 5, 1, 2, 3), view(3, 4, 1, 2, 3), null)) {
            LeaderConfirmations confirmations = leader1InEpoch5(1, 2, 3);
            assertThat(confirmations.add(2, view)).isTrue();
            assertThat(confirmations.isSufficient()).isTrue();
        }
    }

    @Test
    void aLaterEpochOutweighsAnyConfirmation() {
        LeaderConfirmations confirmations = leader1InEpoch5(1, 2, 3);
        assertThat(confirmations.add(2, view(2, 6, 2, 3))).isFalse();
        confirmations.add(3, view(1, 5, 1, 2, 3));
        assertThat(confirmations.isSufficient()).isFalse();
    }

    @Test
    void aBrokerThatHoldsNoReplicaConfirmsNothing() {
        LeaderConfirmations confirmations = leader1InEpoch5(1, 2, 3);
        confirmations.add(4, view(1, 5, 1, 2, 3));
        assertThat(confirmations.isSufficient()).isFalse();
    }

    @Test
    void halfOfFourReplicasAreEnoughOnlyOnceTheOthersAreOutOfSync() {
        LeaderConfirmations cutOff = leader1InEpoch5(1, 2, 3, 4);
        cutOff.add(2, view(1, 5, 1, 2, 3, 4));
        assertThat(cutOff.isSufficient()).isFalse();

        LeaderConfirmations survivors = leader1InEpoch5(1, 2, 3, 4);
        survivors.add(2, view(1, 5, 1, 2));
        assertThat(survivors.isSufficient()).isTrue();
    }

    @Test
    void anAnswerThatAnyReplicaWouldGiveNeedsTheLeadersOwnView() {
        LeaderConfirmations confirmations =
                new LeaderConfirmations(new ClusterMetadata.PartitionLeadership(1, 5, List.of(1, 2)), false);
        confirmations.add(2, view(1, 5, 1, 2));
        assertThat(confirmations.isSufficient()).isFalse();
        confirmations.add(1, view(1, 5, 1, 2));
        assertThat(confirmations.isSufficient()).isTrue();
    }
}
